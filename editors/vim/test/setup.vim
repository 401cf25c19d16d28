" Loads the plug-in as a user's vimrc would. editors/check runs the tests.
let &runtimepath = expand('<sfile>:p:h:h') . ',' . &runtimepath
" Neovim has already looked for file types.
if has('nvim')
  filetype off
endif
filetype plugin indent on
syntax on

" So long that no test depends on the speed of the machine.
let g:pnbn_seconds_per_query = 3600

function! Finish(title) abort
  call assert_equal('', v:errmsg)
  call writefile(empty(v:errors) ? [a:title . ': passed'] : v:errors, '/dev/stdout', 'a')
  execute empty(v:errors) ? 'quitall!' : 'cquit'
endfunction
