-- Runs a random program on a stack machine, with a choice for each instruction.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local abs = math.abs

local function make_program(size)
  local code = {}
  for i = 0, size - 1 do
    code[2 * i + 1] = rand(8)
    code[2 * i + 2] = rand(1000)
  end
  return code
end

local function run(code, steps)
  local stack, top, pc, size, sum = {}, 9, 1, #code, 0
  for i = 1, 64 do stack[i] = 1 end
  for _ = 1, steps do
    local op, operand = code[pc], code[pc + 1]
    pc = pc + 2
    if op == 0 then
      if top < 64 then top = top + 1 end
      stack[top] = operand
    elseif op == 1 then
      if top > 2 then top = top - 1 end
    elseif op == 2 then stack[top] = (stack[top] + stack[top - 1]) % 9973
    elseif op == 3 then stack[top] = stack[top] * operand % 9973
    elseif op == 4 then stack[top], stack[top - 1] = stack[top - 1], stack[top]
    elseif op == 5 then
      if stack[top] < operand then pc = pc + 2 end
    elseif op == 6 then stack[top] = abs(stack[top] - operand)
    else sum = sum + stack[top] end
    if pc > size then pc = 1 end
  end
  return sum
end

print(string.format("%d", run(make_program(200), 6000000)))
