vim.bo.commentstring = "# %s"
vim.bo.comments = ":#"
vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
vim.b.undo_ftplugin = "setlocal commentstring< comments< omnifunc<"

require("pupl").attach(vim.api.nvim_get_current_buf())
