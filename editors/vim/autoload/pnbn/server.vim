" A small client of `pnbn lsp` for Vim 9. It keeps the server told of each buffer's text, and asks only for
" the answers.

let s:job = v:null
" The number of each open buffer, by its URI.
let s:buffers = {}

" Attaches the current buffer, and starts the server if it is not running.
function! pnbn#server#attach(program) abort
  if !s:IsRunning()
    call s:Start(a:program)
  endif
  augroup pnbn
    autocmd! * <buffer>
    autocmd TextChanged,TextChangedI,TextChangedP <buffer> call s:Change()
    autocmd BufWritePost <buffer> call s:Tell('didSave', {'textDocument': {'uri': b:pnbn_uri}})
    autocmd BufFilePost <buffer> call s:Open()
    autocmd BufUnload <buffer> call s:Close(str2nr(expand('<abuf>')))
  augroup END
  call s:Open()
endfunction

function! pnbn#server#detach() abort
  autocmd! pnbn * <buffer>
  call s:Close(bufnr())
endfunction

function! s:IsRunning() abort
  return s:job isnot v:null && ch_status(s:job) ==# 'open'
endfunction

function! s:Start(program) abort
  let s:job = job_start([a:program, 'lsp'], {
        \ 'in_mode': 'lsp', 'out_mode': 'lsp', 'err_io': 'null', 'noblock': 1, 'out_cb': function('s:Hear'),
        \ })
  let options = {'secondsPerQuery': get(g:, 'pnbn_seconds_per_query', 1)}
  let params = {'capabilities': {}, 'initializationOptions': options}
  call s:Send({'method': 'initialize', 'params': params}, {'callback': function('s:Greeted')})
  call s:Send({'method': 'initialized', 'params': {}}, {})
endfunction

function! s:Greeted(channel, response) abort
  if has_key(a:response, 'error')
    call job_stop(ch_getjob(a:channel))
    echomsg 'pnbn:' a:response.error.message
  endif
endfunction

function! s:Send(message, options) abort
  if s:IsRunning()
    call ch_sendexpr(s:job, a:message, a:options)
  endif
endfunction

function! s:Tell(method, params) abort
  call s:Send({'method': 'textDocument/' . a:method, 'params': a:params}, {})
endfunction

function! s:Uri() abort
  if bufname() ==# ''
    return 'untitled:' . bufnr()
  endif
  let path = substitute(expand('%:p:gs?\\?/?'), '^/\=', '/', '')
  let bytes = map(range(len(path)), {at -> path[at]})
  return 'file://' . join(map(bytes, {_, byte -> byte =~# '[A-Za-z0-9/._-]' ? byte : printf('%%%02X', char2nr(byte))}), '')
endfunction

function! s:Text() abort
  return join(getline(1, '$'), "\n") . "\n"
endfunction

function! s:Open() abort
  call s:Close(bufnr())
  let [b:pnbn_uri, b:pnbn_version] = [s:Uri(), b:changedtick]
  let s:buffers[b:pnbn_uri] = bufnr()
  let document = {'uri': b:pnbn_uri, 'languageId': 'pnbn', 'version': b:pnbn_version, 'text': s:Text()}
  call s:Tell('didOpen', {'textDocument': document})
endfunction

function! s:Change() abort
  let b:pnbn_version = b:changedtick
  " After an edit, an old answer may be wrong.
  call pnbn#show#answers(bufnr(), [])
  let document = {'uri': b:pnbn_uri, 'version': b:pnbn_version}
  call s:Tell('didChange', {'textDocument': document, 'contentChanges': [{'text': s:Text()}]})
endfunction

function! s:Close(buffer) abort
  let uri = getbufvar(a:buffer, 'pnbn_uri')
  if has_key(s:buffers, uri)
    unlet s:buffers[uri]
    call s:Tell('didClose', {'textDocument': {'uri': uri}})
    call pnbn#show#answers(a:buffer, [])
    call pnbn#show#diagnostics(a:buffer, [])
  endif
endfunction

" The buffer that has this version of a document, or 0.
function! s:Buffer(uri, version) abort
  let buffer = get(s:buffers, a:uri)
  return buffer && getbufvar(buffer, 'pnbn_version') == a:version ? buffer : 0
endfunction

" The server publishes diagnostics whenever the answers may have changed.
function! s:Hear(_, message) abort
  if get(a:message, 'method', '') !=# 'textDocument/publishDiagnostics'
    return
  endif
  let [uri, l:version] = [a:message.params.uri, get(a:message.params, 'version', -1)]
  let buffer = s:Buffer(uri, l:version)
  if buffer
    call pnbn#show#diagnostics(buffer, a:message.params.diagnostics)
    let last = {'line': getbufinfo(buffer)[0].linecount, 'character': 0}
    let params = {'textDocument': {'uri': uri}, 'range': {'start': {'line': 0, 'character': 0}, 'end': last}}
    let options = {'callback': function('s:Answered', [uri, l:version])}
    call s:Send({'method': 'textDocument/inlayHint', 'params': params}, options)
  endif
endfunction

function! s:Answered(uri, version, _, response) abort
  let buffer = s:Buffer(a:uri, a:version)
  if buffer
    call pnbn#show#answers(buffer, get(a:response, 'result', []))
  endif
endfunction
