local function insert(key, node)
  if not node then return { key, false, false } end
  local here = node[1]
  if key < here then return { here, insert(key, node[2]), node[3] } end
  if key > here then return { here, node[2], insert(key, node[3]) } end
  return node
end
local function hits(key, node)
  while node do
    local here = node[1]
    if key < here then node = node[2] elseif key > here then node = node[3] else return 1 end
  end
  return 0
end
local keys, seed, sum = false, 1, 0
for _ = 1, 28000 do
  keys = insert(seed % 120000, keys)
  seed = seed * 16807 % 2147483647
end
for key = 0, 119999 do sum = sum + hits(key, keys) end
io.write(sum)
