" Shows the server's answers and diagnostics as virtual text, in Vim 9.

" By the protocol's severity.
let s:types = {1: 'pnbnError', 2: 'pnbnWarning'}

highlight default link pnbnAnswer Special
highlight default link pnbnError WarningMsg
highlight default link pnbnWarning Comment
highlight default link pnbnFault SpellBad

for s:type in ['pnbnAnswer', 'pnbnError', 'pnbnWarning', 'pnbnFault']
  call prop_type_add(s:type, {'highlight': s:type})
endfor

function! pnbn#show#answers(buffer, hints) abort
  call prop_remove({'bufnr': a:buffer, 'type': 'pnbnAnswer', 'all': 1})
  for hint in a:hints
    call s:Beside(a:buffer, hint.position, 'pnbnAnswer', hint.label)
  endfor
endfunction

function! pnbn#show#diagnostics(buffer, diagnostics) abort
  for type in values(s:types) + ['pnbnFault']
    call prop_remove({'bufnr': a:buffer, 'type': type, 'all': 1})
  endfor
  for found in a:diagnostics
    let [lnum, column] = s:Place(a:buffer, found.range.start)
    let [end_lnum, end_col] = s:Place(a:buffer, found.range.end)
    call prop_add(lnum, column, {'bufnr': a:buffer, 'type': 'pnbnFault', 'end_lnum': end_lnum, 'end_col': end_col})
    call s:Beside(a:buffer, found.range.start, s:types[found.severity], substitute(found.message, "\n", '. ', 'g'))
  endfor
endfunction

" It wraps, because a number that is cut short would read as another.
function! s:Beside(buffer, position, type, text) abort
  let [lnum, _] = s:Place(a:buffer, a:position)
  call prop_add(lnum, 0, {'bufnr': a:buffer, 'type': a:type, 'text': '  ' . a:text, 'text_wrap': 'wrap'})
endfunction

" The line and byte column of a position, which counts UTF-16 units. Past the last line it is that line's end.
function! s:Place(buffer, position) abort
  let lnum = min([a:position.line + 1, getbufinfo(a:buffer)[0].linecount])
  let text = getbufline(a:buffer, lnum)[0]
  if lnum <= a:position.line
    return [lnum, len(text) + 1]
  endif
  let [units, column] = [0, 1]
  for letter in str2list(text)
    if units >= a:position.character
      break
    endif
    let units += letter > 0xFFFF ? 2 : 1
    let column += len(nr2char(letter))
  endfor
  return [lnum, column]
endfunction
