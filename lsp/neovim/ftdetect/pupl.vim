autocmd BufRead,BufNewFile *.pupl set filetype=pupl
