-- Treats *.cts as CTS, and attaches `ctsc lsp` to such buffers. Needs Neovim 0.7 or later.

local group = vim.api.nvim_create_augroup("cts", {})

---@type table<string, integer> The server of each project folder.
local servers = {}

---@param buffer integer
local function attach(buffer)
  if vim.fn.executable("ctsc") == 0 then
    vim.notify_once("ctsc is not on the PATH, so CTS files get no language server", vim.log.levels.WARN)
    return
  end
  local root = vim.fn.getcwd()
  local config = { name = "ctsc", cmd = { "ctsc", "lsp" }, root_dir = root }
  if vim.lsp.start then
    vim.lsp.start(config)
    return
  end
  -- A server that could not start has no id, and one that has ended leaves an id without a client.
  config.on_exit = function()
    servers[root] = nil
  end
  servers[root] = servers[root] or vim.lsp.start_client(config)
  if not servers[root] then
    return
  end
  vim.lsp.buf_attach_client(buffer, servers[root])
  vim.bo[buffer].omnifunc = "v:lua.vim.lsp.omnifunc"
end

vim.filetype.add({ extension = { cts = "cts" } })

-- Before 0.8, the table above is not consulted by default.
vim.api.nvim_create_autocmd({ "BufRead", "BufNewFile" }, {
  group = group,
  pattern = "*.cts",
  command = "if &filetype !=# 'cts' | setlocal filetype=cts | endif",
})

vim.api.nvim_create_autocmd("FileType", {
  group = group,
  pattern = "cts",
  ---@param event { buf: integer }
  callback = function(event)
    vim.bo[event.buf].commentstring = "// %s"
    vim.bo[event.buf].shiftwidth = 2
    vim.bo[event.buf].expandtab = true
    attach(event.buf)
  end,
})
