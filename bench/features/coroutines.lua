local wrap, yield = coroutine.wrap, coroutine.yield
local function total(co)
  local sum = 0
  for value in co do sum = sum + value end
  return sum
end
local function counter(n)
  return wrap(function() for i = 0, n - 1 do yield(i) end end)
end
local function walk(depth)
  if depth == 0 then yield(1) else walk(depth - 1) walk(depth - 1) end
end
local function crowd(size, rounds)
  local all, sum = {}, 0
  for i = 1, size do all[i] = counter(rounds) end
  for _ = 1, rounds do
    for i = 1, size do sum = sum + all[i]() end
  end
  return sum
end
local function brief(n)
  local sum = 0
  for _ = 1, n do sum = sum + total(counter(3)) end
  return sum
end
io.write(string.format("%d", total(counter(3000000)) + total(wrap(function() walk(20) end))
  + crowd(10000, 100) + brief(200000)))
