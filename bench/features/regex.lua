-- Picks fields from the lines of a log, counts its words, and rewrites its dates.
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

local function make_line()
  return string.format("2024-%02d-%02d %s@%s.org GET /%s/%s %d", 1 + rand(12), 1 + rand(28),
    random_word(), random_word(), random_word(), random_word(), rand(100000))
end

local lines, check = {}, 0
for i = 1, 5000 do lines[i] = make_line() end
local text = table.concat(lines, "\n")
for _ = 1, 30 do
  for _, line in ipairs(lines) do
    local user, _, size = line:match("([a-z]+)@([a-z]+)%.org .* (%d+)$")
    check = check + #user + #size
  end
  local words, n = {}, 0
  for word in text:gmatch("[a-z]+") do
    n = n + 1
    words[n] = word
  end
  check = check + n + #text:gsub("(%d+)%-(%d+)%-(%d+)", "%3. %2. %1")
end
print(string.format("%d", check))
