-- Totals orders by region. A record is a small table with string keys.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local regions = {"north", "south", "east", "west", "centre"}
local floor, max = math.floor, math.max

local function make_order(id)
  return {id = id, region = regions[1 + rand(5)], quantity = 1 + rand(9),
          price = 100 + rand(900), discount = rand(30)}
end

local function value(order)
  return floor(order.quantity * order.price * (100 - order.discount) / 100)
end

local function summarize(orders)
  local totals = {}
  for _, order in ipairs(orders) do
    local total = totals[order.region]
    if not total then
      total = {count = 0, sum = 0, largest = 0}
      totals[order.region] = total
    end
    local amount = value(order)
    order.total = amount
    total.count = total.count + 1
    total.sum = total.sum + amount
    total.largest = max(amount, total.largest)
  end
  return totals
end

local check = 0
for _ = 1, 300 do
  local orders = {}
  for id = 0, 1999 do orders[id + 1] = make_order(id) end
  for _, total in pairs(summarize(orders)) do
    check = check + total.count + total.sum + total.largest
  end
end
print(string.format("%d", check))
