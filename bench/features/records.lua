-- Bounces particles in a box: fields read and written in place, and a short-lived record a step.
local min, max = math.min, math.max

local function move(p)
  p.x = p.x + p.vx
  p.y = p.y + p.vy
  if p.x < 0 or p.x > 1000 then p.vx = -p.vx end
  if p.y < 0 or p.y > 1000 then p.vy = -p.vy end
end

local function widen(extent, x)
  return {low = min(extent.low, x), high = max(extent.high, x)}
end

local particles, total = {}, 0
for i = 0, 199 do
  particles[i + 1] = {x = 5 * i, y = 1000 - 3 * i, vx = 1 + i % 7, vy = i % 5 - 2}
end
for _ = 1, 20000 do
  local extent = {low = 1000, high = 0}
  for i = 1, 200 do
    local p = particles[i]
    move(p)
    extent = widen(extent, p.x)
  end
  total = total + extent.high - extent.low
end
print(total)
