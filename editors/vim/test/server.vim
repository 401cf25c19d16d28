" Types into a second Vim, which talks to the real server, and reads its screen.
source <sfile>:h/setup.vim
scriptencoding utf-8

let s:folder = tempname() . ' é#'
call mkdir(s:folder)
call writefile(['marked hand', 'heads: hand -> won @ 2', '`😀`: hand -> lost'], s:folder . '/coin.pnb')
let s:command = [v:progpath, '-Nu', expand('<sfile>:p:h') . '/setup.vim', '-i', 'NONE', '-n', 'bet.pnb']
let s:vim = term_start(s:command, {'cwd': s:folder, 'term_rows': 12, 'term_cols': 120, 'hidden': 1})

" Types `keys`, and waits until row `row` of the screen matches `pattern`.
function! s:Expect(keys, row, pattern) abort
  call term_sendkeys(s:vim, a:keys)
  " The bound only makes a silent server fail the test, rather than hang it.
  for _ in range(1500)
    if term_getline(s:vim, a:row) =~# a:pattern
      return
    endif
    call term_wait(s:vim, 20)
  endfor
  call assert_report(a:pattern . ' is not on the screen: ' . string(map(range(1, 12), 'term_getline(s:vim, v:val)')))
endfunction

call s:Expect("iimport \"coin.pnb\"\rP(¬`😀` ∧ wonn)", 2, 'wonn)  .*did you mean `won`?')
call s:Expect("\<C-O>:echo map(prop_list(2, {'types': ['pnbnFault']}), 'strpart(getline(2), v:val.col - 1, v:val.length)')\r",
      \ 12, "^\\['wonn'\\]")
call s:Expect("\<C-\>\<C-N>ccP(won)", 2, '^P(won)  = 2/3 ≈ 0.6667$')
call s:Expect("\<C-\>\<C-N>:w\r:split coin.pnb\r:2s/@ 2/@ 3/\r:wq\r", 2, '^P(won)  = 3/4 = 0.75$')
call s:Expect(":edit\r:2s/won/lost/\r", 2, '^P(lost)  = 1/4 = 0.25$')
call s:Expect(":setlocal filetype=text\r", 2, '^P(lost)$')
call s:Expect(":echo [v:errmsg]\r", 12, "^\\[''\\]")

call job_stop(term_getjob(s:vim))
call Finish('Vim and the server')
