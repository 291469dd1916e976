-- Starts `pupl lsp` for specs. One server does for all, since each spec finds its data relative to itself.
local M = {}

local config = { name = "pupl", cmd = { "pupl", "lsp" } }
local client_id

--- Optional. Takes the fields of a client configuration, such as cmd, on_attach and capabilities.
function M.setup(options)
  config = vim.tbl_extend("force", config, options or {})
end

function M.attach(buffer)
  if vim.fn.executable(config.cmd[1]) == 0 then
    vim.notify(config.cmd[1] .. " was not found. Install it, or name it with require('pupl').setup({ cmd = ... }).", vim.log.levels.WARN)
    return
  end

  local client = client_id and vim.lsp.get_client_by_id(client_id)
  if not client then
    -- vim.lsp.start came with 0.8, and start_client is deprecated since 0.11.
    client_id = (vim.lsp.start or vim.lsp.start_client)(vim.deepcopy(config))
  end

  if client_id then
    vim.lsp.buf_attach_client(buffer, client_id)
  end
end

return M
