" A keyword may also be a name, so each one is matched only where it cannot be a name.
" Of two matches that start at one place, the later wins.
if exists('b:current_syntax')
  finish
endif

scriptencoding utf-8
syntax iskeyword @,48-57,_,39,192-255

" A pattern for any of the words.
function! s:Any(words) abort
  return '\%(' . join(split(a:words), '\|') . '\)'
endfunction

" These lists are written from the language's table of words; see src/lsp/highlighters.rs.
let s:attributes = s:Any('if immediate label silent undefined')
let s:clauses = s:Any('as at else from given in over seed to with')
let s:connectives = s:Any('and not or')
let s:constants = s:Any('current ends false inf true')
let s:constructors = s:Any('C I bot drop sum')
let s:declarations = s:Any('choose event for if let marked param part place prior remove weight weights')
let s:functions = s:Any('P abs all any at before best cell channel count diff do ever expected final joint max min next product soft starts steady sum throughput time times tokens trace unfold within')
let s:rules = s:Any('frequencies product race rates')
let s:statements = s:Any('assert draw explain export fit import learn log marginals net plot predict runs sample sensitivity show term traces use')
let s:views = s:Any('bn canonical cells choices diagram events log matrix net states term type variables')

function! s:Match(group, pattern, ...) abort
  execute 'syntax match' a:group '~' . a:pattern . '~' join(a:000)
endfunction

syntax match pnbnOperator /[-+*/%^=<>|&!;@\\⊕⊖∖−×·⋅¬∧∨∣≠≤≥]\|\.\./
syntax match pnbnArrow /->\|=>\|[→⟶▷⇒]/
syntax match pnbnNumber /\<\d\+\%(\.\d\+\)\=\%([eE][+-]\=\d\+\)\=/
syntax match pnbnString /"[^"]*"\=\|“[^”]*”\=/
syntax match pnbnQuotedName /`[^`]*`\=/
syntax match pnbnMember /\.\d\@!\k\+/
syntax match pnbnComment /#.*/ contains=@Spell
syntax cluster pnbnAtom contains=pnbnOperator,pnbnArrow,pnbnNumber,pnbnQuotedName,pnbnMember

call s:Match('pnbnFunction', '\<' . s:functions . '\ze\s*(')
call s:Match('pnbnConstructor', '\%(\<' . s:constructors . '\|[⊥Σ∑]\)_\=\ze\s*\%([{∅]\|(\s*{\)')
call s:Match('pnbnConnective', '\<' . s:connectives . '\>')
call s:Match('pnbnClause', '\s\@1<=\%(for\|' . s:clauses . '\)\ze\s\+[^ ,|&=)}#@]')
call s:Match('pnbnConstant', '\<\%(_\|' . s:constants . '\)\>\|∅')
syntax cluster pnbnExpression contains=@pnbnAtom,pnbnFunction,pnbnConnective,pnbnClause,pnbnConstant

" Matches `pattern` at the start of a statement.
function! s:Opening(group, pattern, options) abort
  call s:Match(a:group, '\%(\%(^\|[{}]\)\s*\)\@80<=\<' . a:pattern, a:options)
endfunction

" Matches `words` there, unless what follows shows the word to be a name.
function! s:Keyword(group, words, options) abort
  call s:Opening(a:group, a:words . '\>\%([.[]\|\s*[:,}]\|\s*[-+*/^]\s\)\@!', a:options)
endfunction

call s:Keyword('pnbnDeclaration', s:declarations, '')
call s:Keyword('pnbnStatement', s:statements, '')
call s:Keyword('pnbnStatement', s:Any('for if else'), '')
call s:Opening('pnbnStatement', 'else\s\+if\>', '')
call s:Keyword('pnbnDeclaration', s:Any('net term use log'), 'nextgroup=pnbnModel skipwhite')
call s:Keyword('pnbnDeclaration', s:Any('marked place param remove'), 'nextgroup=pnbnNames')
call s:Keyword('pnbnStatement', s:Any('show draw export'), 'nextgroup=pnbnView skipwhite')
syntax match pnbnModel /\k\+/ contained
call s:Match('pnbnRule', '\%(\<weights\s\+\%(\k\+\s\+as\s\+\)\=\)\@40<=' . s:rules . '\>')
call s:Match('pnbnView', s:views . '\>', 'contained')
syntax match pnbnNames /\%(`[^`]*`\|[^`}#]\)\+/ contained contains=@pnbnAtom

" A name and a colon, with an arrow later on the line. The places are names, whatever they spell, up to the
" weight or to a word such as `silent` that follows a place.
let s:members = '\%(\[[^]]*\]\|\.\k\+\|\.`[^`]*`\)*'
let s:colon = '\ze' . s:members . '\s*:\%(`[^`]*`\|[^#`{}]\)\{-}\%(->\|[→⟶]\)'
call s:Opening('pnbnTransition', '\k\+' . s:colon, 'nextgroup=pnbnArcs')
call s:Match('pnbnTransition', '`[^`]*`' . s:colon, 'nextgroup=pnbnArcs')
let s:attribute = '\%(\%(\k\|[])`∅]\)\s\+\)\@20<=' . s:attributes . '\>'
let s:attribute .= '\|\%(\%(->\|[→⟶]\)\s*\)\@20<=' . s:attributes . '\ze\s\+\%(\k\|[`(]\)'
call s:Match('pnbnAttribute', s:attribute, 'contained nextgroup=pnbnTail')
syntax match pnbnWeight /@/ contained nextgroup=pnbnTail
syntax region pnbnArcs start=/\ze./ excludenl end=/\ze[}#]\|$/ contained contains=@pnbnAtom,pnbnWeight,pnbnAttribute
syntax region pnbnTail start=/\ze./ excludenl end=/\ze[}#]\|$/ contained contains=@pnbnExpression,pnbnAttribute

highlight default link pnbnArrow Operator
highlight default link pnbnAttribute Keyword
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
highlight default link pnbnWeight Operator

let b:current_syntax = 'pnbn'
