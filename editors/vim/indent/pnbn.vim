" Indents as `pnbn fmt` does: one step inside a line's open brackets, and one for a statement that goes on.
if exists('b:did_indent')
  finish
endif
let b:did_indent = 1

setlocal indentexpr=PnbnIndent(v:lnum) indentkeys=0},0),0],!^F,o,O
let b:undo_indent = 'setlocal indentexpr< indentkeys<'

scriptencoding utf-8

" A line without its comment, and with a plain name for each quoted text.
function! s:Code(lnum) abort
  return trim(substitute(substitute(getline(a:lnum), '`[^`]*`\|"[^"]*"', 'x', 'g'), '#.*', '', ''))
endfunction

" The last line before `lnum` that holds code, or 0.
function! s:Previous(lnum) abort
  let lnum = prevnonblank(a:lnum - 1)
  while lnum > 0 && s:Code(lnum) ==# ''
    let lnum = prevnonblank(lnum - 1)
  endwhile
  return lnum
endfunction

" The indentation inside the innermost bracket that is open where `lnum` starts, and whether statements stand
" there. The nearest statement beside it tells as much, so a long file is not read from its top.
function! s:Surroundings(lnum) abort
  let [lnum, depth] = [s:Previous(a:lnum), 0]
  while lnum > 0
    let code = s:Code(lnum)
    for bracket in reverse(split(substitute(code, '[^][(){}]', '', 'g'), '\zs'))
      let depth += bracket =~# '[])}]' ? 1 : -1
      if depth < 0
        return [indent(lnum) + shiftwidth(), code =~# '^\%(net\s[^=]*\|\%(for\|if\|}\=\s*else\)\>.*\){']
      endif
    endfor
    if depth == 0 && (indent(lnum) == 0 || code =~# '^[^{}]*:[^{}]*\%(->\|→\)')
      return [indent(lnum), 1]
    endif
    let lnum = s:Previous(lnum)
  endwhile
  return [0, 1]
endfunction

function! PnbnIndent(lnum) abort
  let [inside, among_statements] = s:Surroundings(a:lnum)
  if s:Code(a:lnum) =~# '^[])}]'
    return max([inside - shiftwidth(), 0])
  endif
  let before = s:Code(s:Previous(a:lnum))
  let goes_on = before =~# '\%([-+*/%^=<>|&!;@\\,⊕⊖]\|\<\%(and\|or\)\)$' && before !~# '->$'
  return inside + (among_statements && goes_on ? shiftwidth() : 0)
endfunction
