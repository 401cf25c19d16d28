" Vim reads this file inside an augroup of its own.
" vint: -ProhibitAutocmdWithNoGroup
autocmd BufNewFile,BufRead *.pnb setfiletype pnbn
