-- Spreads heat over a grid of rows, and multiplies two such grids.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function make_grid(n, fill)
  local grid = {}
  for i = 1, n do
    grid[i] = {}
    for j = 1, n do grid[i][j] = fill() end
  end
  return grid
end

local function spread(from, to, n)
  for i = 2, n - 1 do
    local above, row, below, out = from[i - 1], from[i], from[i + 1], to[i]
    for j = 2, n - 1 do out[j] = 0.25 * (above[j] + below[j] + row[j - 1] + row[j + 1]) end
  end
end

local function sum_of_product(a, b, n)
  local total = 0.0
  for i = 1, n do
    for j = 1, n do
      local row, sum = a[i], 0.0
      for k = 1, n do sum = sum + row[k] * b[k][j] end
      total = total + sum
    end
  end
  return total
end

local n = 150
local a = make_grid(n, function() return rand(100) / 100.0 end)
local b = make_grid(n, function() return 0.5 end)
for _ = 1, 100 do
  spread(a, b, n)
  spread(b, a, n)
end
print(string.format("%d", math.floor(sum_of_product(a, b, n))))
