local type = type
local function sum_of(a, b)
  if a == 0 then return b end
  if b == 0 then return a end
  if type(a) == "number" and type(b) == "number" then return a + b end
  return { "+", a, b }
end
local function product_of(a, b)
  if a == 0 or b == 0 then return 0 end
  if a == 1 then return b end
  if b == 1 then return a end
  if type(a) == "number" and type(b) == "number" then return a * b end
  return { "*", a, b }
end
local function derive(e, x)
  if type(e) ~= "table" then return e == x and 1 or 0 end
  local op, a, b = e[1], e[2], e[3]
  if op == "+" then return sum_of(derive(a, x), derive(b, x)) end
  if op == "*" then return sum_of(product_of(derive(a, x), b), product_of(a, derive(b, x))) end
  if op == "sin" then return product_of({ "cos", a }, derive(a, x)) end
  return product_of(product_of(-1, { "sin", a }), derive(a, x))
end
local function leaves(e)
  if type(e) ~= "table" then return 1 end
  local n = 0
  for i = 2, #e do n = n + leaves(e[i]) end
  return n
end
local formula = { "*", { "+", { "*", 3, { "*", "x", "x" } }, { "*", "y", "x" } },
  { "sin", { "+", { "*", "x", "y" }, { "cos", { "*", 2, "x" } } } } }
local variables, sum = { "x", "y", "x", "x" }, 0
for _ = 1, 2000 do
  local e = formula
  for i = 1, #variables do e = derive(e, variables[i]) end
  sum = sum + leaves(e)
end
io.write(sum)
