local function tak(x, y, z, k)
  if y >= x then return k(z) end
  return tak(x - 1, y, z, function(a)
    return tak(y - 1, z, x, function(b)
      return tak(z - 1, x, y, function(c) return tak(a, b, c, k) end)
    end)
  end)
end
local sum = 0
for _ = 1, 40 do sum = tak(18, 12, 6, function(n) return sum + n end) end
io.write(sum)
