-- Drives the pupl on PATH from headless Neovim, with this plugin on the runtime path. .ci/editors runs it.
local patience = 60000
local server = {}

local function check(name, holds, found)
  if not holds then
    error(name .. ": got " .. vim.inspect(found), 0)
  end
  io.stdout:write("ok - " .. name .. "\n")
end

local function wait_for_diagnostics(name, wanted)
  local function matches()
    local found = vim.diagnostic.get(0)
    return wanted == nil and #found == 0 or wanted ~= nil and #found == 1 and found[1].message:find(wanted, 1, true) ~= nil
  end
  check(name, vim.wait(patience, matches, 20), vim.diagnostic.get(0))
end

local function ask(method, line, character, more)
  local document = { uri = vim.uri_from_bufnr(0) }
  local params = vim.tbl_extend("force", { textDocument = document, position = { line = line, character = character } }, more or {})
  local _, answer = next(vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, patience) or {})
  return assert(answer and answer.result, method .. " gave no result: " .. vim.inspect(answer))
end

local function run()
  local folder = vim.fn.tempname() .. "/é 100% #1"
  vim.fn.mkdir(folder, "p")
  local rows = { "state,year,sales" }
  for _, state in ipairs({ "Ohio", "Utah", "Côte" }) do
    for year = 2000, 2005 do
      table.insert(rows, string.format("%s,%d,%d", state, year, year - 1990))
    end
  end
  vim.fn.writefile(rows, folder .. "/panel.csv")
  vim.fn.writefile({
    'data "panel.csv"',
    "panel state by year",
    'treat "Côte" from 2004; outcome { sales ^ 2 }',
    "model did",
  }, folder .. "/a.pupl")
  vim.cmd("edit " .. vim.fn.fnameescape(folder .. "/a.pupl"))

  check("a spec is coloured", vim.fn.synIDattr(vim.fn.synID(3, 27, 1), "name") == "puplStatement", vim.bo.filetype)
  wait_for_diagnostics("diagnostics arrive", "Pow(sales, 2)")
  local column = vim.diagnostic.get(0)[1].col
  check("they point at the right byte", vim.fn.getline(3):sub(column + 1, column + 1) == "^", column)

  local here = { line = 2, character = 40 }
  local actions = ask("codeAction", 2, 40, { range = { start = here, ["end"] = here }, context = { diagnostics = {} } })
  vim.lsp.util.apply_workspace_edit(actions[1].edit, "utf-16")
  wait_for_diagnostics("a quick fix clears them", nil)

  local units = vim.tbl_map(function(item)
    return item.label
  end, ask("completion", 2, 7).items)
  check("completion lists the data's units", vim.deep_equal(units, { "Côte", "Ohio", "Utah" }), units)

  local hover = ask("hover", 2, 39).contents.value
  check("hover gives a column's range", hover:find("From 10 to 15", 1, true), hover)

  vim.fn.writefile(vim.list_slice(rows, 1, 13), folder .. "/panel.csv")
  wait_for_diagnostics("a change to the data is noticed", "Côte")

  vim.lsp.stop_client(server.id)
  check("the server exits cleanly", vim.wait(patience, function()
    return server.exit_code ~= nil
  end) and server.exit_code == 0, server.exit_code)
end

require("pupl").setup({
  on_attach = function(client)
    server.id = client.id
  end,
  on_exit = function(code)
    server.exit_code = code
  end,
})

local passed, failure = pcall(run)
io.stdout:write(passed and "" or "not ok - " .. tostring(failure) .. "\n")
vim.cmd(passed and "qall!" or "cquit!")
