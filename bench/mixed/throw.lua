local error, pcall = error, pcall
local function check(n, depth)
  if depth > 0 then return 1 + check(n, depth - 1) end
  if n % 3 == 0 then error({ kind = "range-error", message = "a multiple of three", object = n }) end
  return n % 10
end
local function attempt(n)
  local ok, value = pcall(check, n, 4)
  return ok and value or value.object % 7
end
local sum = 0
for i = 1, 1500000 do sum = sum + attempt(i) end
io.write(sum)
