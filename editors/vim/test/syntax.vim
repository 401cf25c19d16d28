" The file type, the colours and the indentation, in Vim and in Neovim, without the program.
source <sfile>:h/setup.vim
scriptencoding utf-8

let g:pnbn_program = 'no such program'
let s:here = expand('<sfile>:p:h')
execute 'edit' fnameescape(s:here . '/sample.pnb')
call assert_equal(['pnbn', '# %s'], [&filetype, &commentstring])

" Each row: a text of the sample, and the group of its first character.
for [s:text, s:group] in [
      \ ['net Example', 'pnbnDeclaration'], ['Example', 'pnbnModel'], ['"quotes"', 'pnbnComment'],
      \ ['marked', 'pnbnDeclaration'], ['2, pg', 'pnbnNames'], ['c: p2', 'pnbnTransition'],
      \ ['-> p6', 'pnbnArrow'], ['-9', 'pnbnNumber'], ['#1', 'pnbnTransition'], ['→', 'pnbnArrow'],
      \ ['-> b`', 'pnbnQuotedName'], ['net: in', 'pnbnTransition'], ['in, P', 'pnbnArcs'],
      \ ['race', 'pnbnRule'], ['for i', 'pnbnStatement'], ['in 0', 'pnbnClause'], ['..3', 'pnbnOperator'],
      \ ['eat[', 'pnbnTransition'], ['choose {', 'pnbnDeclaration'], ['choose:', ''], ['C: _', ''],
      \ ['_,', 'pnbnConstant'], ['sum{', 'pnbnConstructor'], ['⊥', 'pnbnConstructor'], ['⊕', 'pnbnOperator'],
      \ ['P(', 'pnbnFunction'], ['notice', ''], ['not final', 'pnbnConnective'], ['ends', 'pnbnConstant'],
      \ ['at w', 'pnbnClause'], ['cells', 'pnbnView'], ['# b.pnml', 'pnbnString'], ['as N', 'pnbnClause'],
      \ ['rates as', 'pnbnRule'], ['frequencies', 'pnbnRule'], ['if tokens', 'pnbnAttribute'],
      \ ['tokens(', 'pnbnFunction'], ['silent imm', 'pnbnArcs'], ['immediate', 'pnbnAttribute'],
      \ ['label Start', 'pnbnAttribute'], ['if size', 'pnbnStatement'], ['part rest', 'pnbnDeclaration'],
      \ ['if true', 'pnbnStatement'], ['else {', 'pnbnStatement'], ['rest.log', 'pnbnTransition'],
      \ ['log Past', 'pnbnDeclaration'], ['with case', 'pnbnClause'], ['predict', 'pnbnStatement'],
      \ ['ends for', 'pnbnMember'], ['for Past', 'pnbnClause'], ['from Past', 'pnbnClause'], ['fit - 1', ''],
      \ ['ever(', 'pnbnFunction'], ['inf', 'pnbnConstant'], ['C({', 'pnbnConstructor'],
      \ ['I_{', 'pnbnConstructor'], ['states to', 'pnbnView'],
      \ ]
  call cursor(1, 1)
  let [s:line, s:column] = searchpos('\C\V' . s:text, 'c')
  call assert_notequal(0, s:line, 'the sample holds ' . s:text)
  call assert_equal(s:group, synIDattr(synID(s:line, s:column, 1), 'name'), 'the group of ' . s:text)
endfor

" The examples are in the layout of `pnbn fmt`, so Vim must agree with it.
let s:examples = glob(s:here . '/../../../examples/*.pnb', 1, 1)
call assert_notequal([], s:examples)
for s:script in [s:here . '/sample.pnb'] + s:examples
  silent execute 'edit!' fnameescape(s:script)
  let s:indented = getline(1, '$')
  silent %left
  silent normal! gg=G
  call assert_equal(s:indented, getline(1, '$'), 'the indentation of ' . s:script)
endfor

call Finish((has('nvim') ? 'Neovim' : 'Vim') . "'s colours and indentation")
