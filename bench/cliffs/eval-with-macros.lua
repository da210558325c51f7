local n = 500
local total = 0
for i = 0, n - 1 do
  total = total + load("local a = 0 for k = 1, 2 do a = a + " .. i .. " end return a")()
end
print(total)
