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

" The line of the innermost bracket that is open where `lnum` starts, or 0.
function! s:Opener(lnum) abort
  let depth = 0
  for lnum in range(a:lnum - 1, 1, -1)
    for bracket in reverse(split(substitute(s:Code(lnum), '[^][(){}]', '', 'g'), '\zs'))
      let depth += bracket =~# '[])}]' ? 1 : -1
      if depth < 0
        return lnum
      endif
    endfor
  endfor
  return 0
endfunction

function! PnbnIndent(lnum) abort
  let opener = s:Opener(a:lnum)
  if s:Code(a:lnum) =~# '^[])}]'
    return opener ? indent(opener) : 0
  endif
  let inside = opener ? indent(opener) + shiftwidth() : 0
  let among_statements = !opener || s:Code(opener) =~# '^\%(net\s[^=]*\|for\s.*\){'
  let before = s:Code(s:Previous(a:lnum))
  let goes_on = before =~# '\%([-+*/%^=<>|&!;@\\,⊕⊖]\|\<\%(and\|or\)\)$' && before !~# '->$'
  return inside + (among_statements && goes_on ? shiftwidth() : 0)
endfunction
