-- Connects Neovim's own client to `pnbn lsp`.

local M = {}

--- Before 0.10, Neovim shows no inlay hints, so this module does.
local has_hints = type(vim.lsp.inlay_hint) == "table"
local answers = vim.api.nvim_create_namespace("pnbn")

---@type integer?
local client_id

---@param buffer integer
local function clear_answers(buffer)
  vim.api.nvim_buf_clear_namespace(buffer, answers, 0, -1)
end

---@param client table
---@param buffer integer
local function show_answers(client, buffer)
  local tick = vim.api.nvim_buf_get_changedtick(buffer)
  local last = { line = vim.api.nvim_buf_line_count(buffer), character = 0 }
  local params = {
    textDocument = { uri = vim.uri_from_bufnr(buffer) },
    range = { start = { line = 0, character = 0 }, ["end"] = last },
  }
  client.request("textDocument/inlayHint", params, function(_, hints)
    if hints and vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_changedtick(buffer) == tick then
      clear_answers(buffer)
      for _, hint in ipairs(hints) do
        -- The window's edge may cut a number short. Then the missing bracket shows it.
        local text = { { "‹" .. hint.label .. "›", "Special" } }
        vim.api.nvim_buf_set_extmark(buffer, answers, hint.position.line, 0, { virt_text = text })
      end
    end
  end, buffer)
end

--- The server publishes diagnostics whenever the answers may have changed.
---@param failure table?
---@param result table
---@param context table
---@param config table?
local function on_diagnostics(failure, result, context, config)
  vim.lsp.handlers[context.method](failure, result, context, config)
  local client, buffer = vim.lsp.get_client_by_id(context.client_id), vim.uri_to_bufnr(result.uri)
  if client and vim.api.nvim_buf_is_loaded(buffer) then
    show_answers(client, buffer)
  end
end

---@param program string
---@return table
local function configuration(program)
  return {
    name = "pnbn",
    cmd = { program, "lsp" },
    init_options = { secondsPerQuery = vim.g.pnbn_seconds_per_query or 1 },
    handlers = { ["textDocument/publishDiagnostics"] = not has_hints and on_diagnostics or nil },
  }
end

--- Attaches the current buffer, and starts the server if it is not running.
---@param program string
function M.attach(program)
  local buffer = vim.api.nvim_get_current_buf()
  vim.bo.omnifunc = "v:lua.vim.lsp.omnifunc"
  if has_hints then
    vim.lsp.start(configuration(program))
    vim.lsp.inlay_hint.enable(true, { bufnr = buffer })
    return
  end
  if not (client_id and vim.lsp.get_client_by_id(client_id)) then
    client_id = vim.lsp.start_client(configuration(program))
  end
  vim.lsp.buf_attach_client(buffer, client_id)
  -- After an edit, an old answer may be wrong.
  vim.api.nvim_create_autocmd({ "TextChanged", "TextChangedI", "TextChangedP" }, {
    group = vim.api.nvim_create_augroup("pnbn" .. buffer, {}),
    buffer = buffer,
    callback = function() clear_answers(buffer) end,
  })
end

return M
