" A keyword may also be a name, so each one is matched only where it cannot be a name.
" Of two matches that start at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

scriptencoding utf-8
syntax iskeyword @,48-57,_,39,192-255

syntax match pnbnOperator /[-+*/%^=<>|&!;@\\⊕⊖∖−×·⋅¬∧∨∣≠≤≥]\|\.\./
syntax match pnbnArrow /->\|=>\|[→⟶▷⇒]/
syntax match pnbnNumber /\<\d\+\%(\.\d\+\)\=\%([eE][+-]\=\d\+\)\=/
syntax match pnbnString /"[^"]*"\=\|“[^”]*”\=/
syntax match pnbnQuotedName /`[^`]*`\=/
syntax match pnbnComment /#.*/ contains=@Spell
syntax cluster pnbnAtom contains=pnbnOperator,pnbnArrow,pnbnNumber,pnbnQuotedName

syntax match pnbnFunction /\<\%(P\|joint\|channel\|expected\|diff\|soft\|final\|cell\|unfold\)\ze\s*(/
syntax match pnbnConstructor /\%(\<\%(I\|C\|bot\|drop\|sum\)\|[⊥Σ∑]\)\ze\s*[{∅]/
syntax match pnbnConnective /\<\%(not\|and\|or\)\>/
syntax match pnbnClause /\s\@1<=\%(given\|in\|at\|as\|to\|over\|seed\)\ze\s\+[^ ,|&=)}#@]/
syntax match pnbnConstant /\<\%(true\|false\|ends\|_\)\>\|∅/

" Matches `pattern` at the start of a statement.
function! s:Opening(group, pattern, options) abort
  execute 'syntax match' a:group '/\%(\%(^\|{\)\s*\)\@80<=\<' . a:pattern . '/' a:options
endfunction

" Matches `words` there, unless what follows shows the word to be a name.
function! s:Keyword(group, words, options) abort
  call s:Opening(a:group, '\%(' . join(split(a:words), '\|') . '\)\>\%(\s*[:,}]\)\@!', a:options)
endfunction

call s:Keyword('pnbnDeclaration', 'prior choose event let', '')
call s:Keyword('pnbnDeclaration', 'net term use', 'nextgroup=pnbnModel skipwhite')
call s:Keyword('pnbnDeclaration', 'marked place param', 'nextgroup=pnbnNames')
call s:Keyword('pnbnDeclaration', 'weights', 'nextgroup=pnbnRule skipwhite')
call s:Keyword('pnbnStatement', 'for import assert plot export marginals runs explain sample sensitivity', '')
call s:Keyword('pnbnStatement', 'show draw', 'nextgroup=pnbnView skipwhite')
syntax match pnbnModel /\k\+/ contained
syntax keyword pnbnRule product race contained
syntax keyword pnbnView net cells canonical term type choices matrix diagram bn contained

" A name and a colon, with an arrow later on the line. The places are names, whatever they spell.
let s:colon = '\ze\%(\[[^]]*\]\)*\s*:\%(`[^`]*`\|[^#`{}]\)\{-}\%(->\|[→⟶]\)'
call s:Opening('pnbnTransition', '\k\+' . s:colon, 'nextgroup=pnbnNames')
execute 'syntax match pnbnTransition /`[^`]*`' . s:colon . '/ nextgroup=pnbnNames'
syntax match pnbnNames /\%(`[^`]*`\|[^`@}#]\)\+/ contained contains=@pnbnAtom

highlight default link pnbnArrow Operator
highlight default link pnbnClause Keyword
highlight default link pnbnComment Comment
highlight default link pnbnConnective Keyword
highlight default link pnbnConstant Constant
highlight default link pnbnConstructor Structure
highlight default link pnbnDeclaration Keyword
highlight default link pnbnFunction Special
highlight default link pnbnModel Type
highlight default link pnbnNumber Number
highlight default link pnbnOperator Operator
highlight default link pnbnRule Constant
highlight default link pnbnStatement Statement
highlight default link pnbnString String
highlight default link pnbnTransition Function
highlight default link pnbnView Constant

let b:current_syntax = 'pnbn'
