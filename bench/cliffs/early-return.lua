local n = 100000
local function find_three(i)
  for k = 0, 8 do if k == 3 then return i end end
end
local total = 0
for i = 0, n - 1 do total = total + find_three(i) end
print(total)
