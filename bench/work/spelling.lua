-- Finds the nearest word of a dictionary, by edit distance.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local byte, min = string.byte, math.min

local function random_word()
  local word = ""
  for _ = 1, 5 + rand(8) do word = word .. string.char(97 + rand(8)) end
  return word
end

local function distance(a, b)
  local n, row = #b, {}
  for j = 0, n do row[j] = j end
  for i = 1, #a do
    local diagonal, c = row[0], byte(a, i)
    row[0] = i
    for j = 1, n do
      local above, cost = row[j], c == byte(b, j) and 0 or 1
      row[j] = min(above + 1, row[j - 1] + 1, diagonal + cost)
      diagonal = above
    end
  end
  return row[n]
end

local dictionary, check = {}, 0
for i = 1, 600 do dictionary[i] = random_word() end
for _ = 1, 80 do
  local word, best = random_word(), 99
  for _, known in ipairs(dictionary) do best = min(best, distance(word, known)) end
  check = check + best
end
print(string.format("%d", check))
