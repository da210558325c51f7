local function primes(limit)
  local count = 0
  for n = 2, limit do
    local d = 2
    while d * d <= n and n % d > 0 do d = d + 1 end
    if d * d > n then count = count + 1 end
  end
  return count
end
local function triangles(limit)
  local count = 0
  for c = 1, limit do
    for b = 1, c do
      for a = 1, b do
        if a * a + b * b == c * c then count = count + 1 end
      end
    end
  end
  return count
end
io.write(primes(300000) + triangles(450))
