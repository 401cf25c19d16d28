autocmd BufNewFile,BufRead *.pnb setfiletype pnbn
