local n = 1000000
local x = 1
for _ = 1, n do x = x * 6364136223846793005 + 1442695040888963407 end
print(x)
