if exists('b:did_ftplugin')
  finish
endif
let b:did_ftplugin = 1

setlocal comments=:# commentstring=#\ %s
setlocal formatoptions-=t formatoptions+=cq
" Primes belong to names.
setlocal iskeyword+=39
" The layout of `pnbn fmt`.
setlocal expandtab shiftwidth=2 softtabstop=2

let b:undo_ftplugin = 'setlocal comments< commentstring< formatoptions< iskeyword< expandtab< shiftwidth< softtabstop<'

" Errors and answers need the program. Colours and indentation do not.
let s:program = get(g:, 'pnbn_program', 'pnbn')
if get(g:, 'pnbn_server', 1) && &buftype ==# '' && executable(s:program)
  if has('nvim-0.7')
    call luaeval('require("pnbn").attach(_A)', s:program)
  elseif has('patch-9.0.1000') && has('job') && has('textprop') && &encoding ==# 'utf-8'
    call pnbn#server#attach(s:program)
    let b:undo_ftplugin .= ' | call pnbn#server#detach()'
  endif
endif
