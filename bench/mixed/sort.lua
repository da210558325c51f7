local function numbers(n, seed)
  local l = {}
  for i = 1, n do l[i] = seed; seed = seed * 16807 % 2147483647 end
  return l
end
local function merge(before, a, b)
  local l, i, j = {}, 1, 1
  for k = 1, #a + #b do
    local x, y = a[i], b[j]
    if not x or y and before(y, x) then l[k], j = y, j + 1 else l[k], i = x, i + 1 end
  end
  return l
end
local floor = math.floor
local function sort(before, l, first, last)
  if first == last then return { l[first] } end
  local middle = floor((first + last) / 2)
  return merge(before, sort(before, l, first, middle), sort(before, l, middle + 1, last))
end
local function checksum(l)
  local sum = 0
  for i = 1, #l do sum = (sum * 31 + l[i]) % 1000003 end
  return sum
end
local sum = 0
for seed = 1, 100 do
  sum = sum + checksum(sort(function(a, b) return a < b end, numbers(3000, seed), 1, 3000))
end
io.write(sum)
