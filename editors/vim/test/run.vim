" Run with: vim -Nu NONE -i NONE -es -S editors/vim/test/run.vim
set encoding=utf-8
scriptencoding utf-8
let s:here = expand('<sfile>:p:h')
let &runtimepath = fnamemodify(s:here, ':h') . ',' . &runtimepath
filetype plugin indent on
syntax on
execute 'edit' fnameescape(s:here . '/sample.pnb')
call assert_equal(['pnbn', '# %s'], [&filetype, &commentstring])

" Each row: a text of the sample, and the group of its first character.
for [s:text, s:group] in [
      \ ['net Example', 'pnbnDeclaration'], ['Example', 'pnbnModel'], ['"quotes"', 'pnbnComment'],
      \ ['marked', 'pnbnDeclaration'], ['2, pg', 'pnbnNames'], ['c: p2', 'pnbnTransition'],
      \ ['-> p6', 'pnbnArrow'], ['-9', 'pnbnNumber'], ['#1', 'pnbnTransition'], ['→', 'pnbnArrow'],
      \ ['-> b`', 'pnbnQuotedName'], ['net: in', 'pnbnTransition'], ['in, P', 'pnbnNames'],
      \ ['race', 'pnbnRule'], ['for i', 'pnbnStatement'], ['in 0', 'pnbnClause'], ['..3', 'pnbnOperator'],
      \ ['eat[', 'pnbnTransition'], ['choose {', 'pnbnDeclaration'], ['choose:', ''], ['C: _', ''],
      \ ['_,', 'pnbnConstant'], ['sum{', 'pnbnConstructor'], ['⊥', 'pnbnConstructor'], ['⊕', 'pnbnOperator'],
      \ ['P(', 'pnbnFunction'], ['notice', ''], ['not final', 'pnbnConnective'], ['ends', 'pnbnConstant'],
      \ ['at w', 'pnbnClause'], ['cells', 'pnbnView'], ['# b.pnml', 'pnbnString'], ['as N', 'pnbnClause'],
      \ ]
  call cursor(1, 1)
  let [s:line, s:column] = searchpos('\C\V' . s:text, 'c')
  call assert_notequal(0, s:line, 'the sample holds ' . s:text)
  call assert_equal(s:group, synIDattr(synID(s:line, s:column, 1), 'name'), 'the group of ' . s:text)
endfor

let s:indented = getline(1, '$')
%left
normal! gg=G
call assert_equal(s:indented, getline(1, '$'), 'the indentation')

verbose echo join(empty(v:errors) ? ['Vim: passed'] : v:errors, "\n") . "\n"
execute empty(v:errors) ? 'quitall!' : 'cquit'
