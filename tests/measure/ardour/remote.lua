-- A timer hook for Ardour's window. It runs request.lua from HOME whenever that appears, and writes the outcome to
-- reply: "ok" or "error" on the first line, and then the returned value or the message.
local home = os.getenv("HOME") .. "/"

return function()
  local file = Session and io.open(home .. "request.lua")
  if not file then
    return
  end
  local code = file:read("a")
  file:close()
  -- A request that shows a dialog lets the timer fire again, so it is removed before it runs.
  os.remove(home .. "request.lua")
  local succeeded, result = pcall(function()
    return assert(load(code, "request"))()
  end)
  file = io.open(home .. "reply.part", "w")
  file:write(succeeded and "ok\n" or "error\n", result == nil and "" or tostring(result))
  file:close()
  os.rename(home .. "reply.part", home .. "reply")
end
