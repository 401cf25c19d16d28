-- Starts `pnbn lsp` for .pnb files, in Neovim 0.7 and later. Put this file in ~/.config/nvim/plugin/.

vim.filetype.add({ extension = { pnb = "pnbn" } })

local server = { name = "pnbn", cmd = { "pnbn", "lsp" } }
local client

vim.api.nvim_create_autocmd("FileType", {
  pattern = "pnbn",
  callback = function(event)
    if vim.lsp.start then
      vim.lsp.start(server)
    else
      client = client or vim.lsp.start_client(server)
      vim.lsp.buf_attach_client(event.buf, client)
    end
    vim.bo[event.buf].omnifunc = "v:lua.vim.lsp.omnifunc"
    if vim.lsp.inlay_hint then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})
