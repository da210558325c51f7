local function generator(seed)
  return function(limit) seed = seed * 16807 % 2147483647; return seed % limit end
end
local function account(balance)
  local refused = 0
  return function(message, amount)
    if message == "deposit" then
      balance = balance + amount
    elseif message == "withdraw" then
      if amount > balance then refused = refused + 1 else balance = balance - amount end
    else
      return balance + refused
    end
  end
end
local draw = generator(42)
local function month(customer)
  for _ = 1, 30 do
    customer("deposit", draw(100))
    customer("withdraw", draw(120))
  end
  return customer("report", 0)
end
local sum = 0
for _ = 1, 80000 do sum = sum + month(account(draw(50))) end
io.write(sum)
