-- Edits a script through Neovim's own client. editors/check runs it, after setup.vim.

local function expect(what, wanted, found)
  assert(vim.deep_equal(wanted, found), what .. ": wanted " .. vim.inspect(wanted) .. ", found " .. vim.inspect(found))
end

local function await_diagnostics(count)
  vim.wait(30000, function() return #vim.diagnostic.get(0) == count end)
  expect("diagnostics", count, #vim.diagnostic.get(0))
  return vim.diagnostic.get(0)
end

local function shown_answer()
  if type(vim.lsp.inlay_hint) == "table" then
    local hint = vim.lsp.inlay_hint.get({ bufnr = 0 })[1]
    return hint and hint.inlay_hint.label
  end
  local mark = vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace("pnbn"), 0, -1, { details = true })[1]
  return mark and mark[4].virt_text[1][1]:match("^‹(.*)›$")
end

--- Sends a request with the cursor on `text`.
local function ask(method, text, extra)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, "the buffer has no " .. text)
  local params = vim.tbl_extend("force", vim.lsp.util.make_position_params(0, "utf-16"), extra or {})
  local _, response = next(assert(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 30000)))
  return assert(response.result, method .. ": " .. vim.inspect(response))
end

local function test()
  vim.cmd("edit " .. vim.fn.tempname() .. ".pnb")
  vim.fn.setline(1, { "marked hand", "heads:hand->won @ 2", "`😀`: hand -> lost", "P(¬`😀` ∧ wonn)" })
  local everything = { start = { line = 0, character = 0 }, ["end"] = { line = 4, character = 0 } }

  local typo = await_diagnostics(1)[1]
  expect("the misspelt name", "wonn", vim.fn.getline(typo.lnum + 1):sub(typo.col + 1, typo.end_col))
  local fixes = ask("codeAction", "wonn", { range = everything, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(fixes[1].edit, "utf-16")
  await_diagnostics(0)

  vim.wait(30000, function() return shown_answer() ~= nil end)
  expect("the answer", "= 2/3 ≈ 0.6667", shown_answer())
  expect("the hover", "2/3", ask("hover", "won)").contents.value:match("probability +(%S+)"))
  expect("the definition", 1, ask("definition", "won)").range.start.line)
  expect("the references", 3, #ask("references", "hand", { context = { includeDeclaration = true } }))
  expect("the completion", "won", ask("completion", "n)").items[1].label)
  expect("the outline", 5, #ask("documentSymbol", "P("))

  vim.lsp.util.apply_workspace_edit(ask("rename", "won)", { newName = "top prize" }), "utf-16")
  local edits = ask("formatting", "P(", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  local script = { "marked hand", "heads: hand -> `top prize` @ 2", "`😀`: hand -> lost", "P(¬`😀` ∧ `top prize`)" }
  expect("the script", script, vim.fn.getline(1, "$"))
end

local passed, failure = pcall(test)
io.stdout:write(passed and "Neovim and the server: passed\n" or failure .. "\n")
vim.cmd(passed and "quitall!" or "cquit")
