autocmd BufNewFile,BufRead *.fcs setfiletype fcs
