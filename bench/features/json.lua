-- Writes records as JSON and reads them back, in plain Lua, which has no library for it.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local function random_word()
  local chars = {}
  for i = 1, 3 + rand(6) do chars[i] = string.char(97 + rand(26)) end
  return table.concat(chars)
end

local function make_order(id)
  return {
    id = id,
    name = random_word() .. ' "' .. random_word() .. '"\n',
    price = rand(1000) + 0.25,
    paid = rand(2) == 0,
    sizes = {rand(100), rand(100), rand(100)},
    place = {city = random_word()},
  }
end

local escapes = {['"'] = '\\"', ["\\"] = "\\\\", ["\n"] = "\\n"}
local unescapes = {['"'] = '"', ["\\"] = "\\", n = "\n"}

local function write(value, out)
  if type(value) == "string" then
    out[#out + 1] = '"' .. value:gsub('[%c"\\]', escapes) .. '"'
  elseif type(value) ~= "table" then
    out[#out + 1] = tostring(value)
  elseif value[1] ~= nil then
    for i, element in ipairs(value) do
      out[#out + 1] = i == 1 and "[" or ","
      write(element, out)
    end
    out[#out + 1] = "]"
  else
    local before = "{"
    for key, element in pairs(value) do
      out[#out + 1] = before
      write(key, out)
      out[#out + 1] = ":"
      write(element, out)
      before = ","
    end
    out[#out + 1] = "}"
  end
  return out
end

-- Gives the value at `at`, and the position after it.
local function parse(text, at)
  at = text:find("%S", at)
  local first = text:byte(at)
  if first == 34 then
    local close = text:find('["\\]', at + 1)
    if text:byte(close) == 34 then return text:sub(at + 1, close - 1), close + 1 end
    repeat close = text:find('["\\]', close + 2) until text:byte(close) == 34
    return text:sub(at + 1, close - 1):gsub("\\(.)", unescapes), close + 1
  elseif first == 91 or first == 123 then
    local container, key = {}, 0
    repeat
      if first == 91 then key = key + 1 else key, at = parse(text, at + 1) end
      container[key], at = parse(text, at + 1)
    until text:byte(at) ~= 44
    return container, at + 1
  end
  local word = text:match("^[%w.+-]+", at)
  return tonumber(word) or word == "true", at + #word
end

local orders, check = {}, 0
for i = 1, 5000 do orders[i] = make_order(i - 1) end
for pass = 1, 20 do
  local text = table.concat(write(orders, {}))
  orders = parse(text, 1)
  check = check + #text + orders[pass].sizes[2]
end
print(string.format("%d", check))
