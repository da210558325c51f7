local concat, gmatch, gsub, sub = table.concat, string.gmatch, string.gsub, string.sub
local function type_in(text, line, point)
  for i = 1, #text do
    line = sub(line, 1, point + i - 1) .. sub(text, i, i) .. sub(line, point + i)
  end
  return line
end
local function words(line)
  local l = {}
  for word in gmatch(line, "[^ ]+") do l[#l + 1] = word end
  return l
end
local function fill(width, l)
  local lines, line = {}, l[1]
  for i = 2, #l do
    local word = l[i]
    if #line + #word < width then
      line = line .. " " .. word
    else
      lines[#lines + 1], line = line, word
    end
  end
  lines[#lines + 1] = line
  return concat(lines, "\n")
end
local function edit(n)
  local line = type_in("of window " .. n .. " ",
    "the point stays in the buffer while the mark follows the text of the buffer", 10)
  return fill(24, words((gsub(line, "buffer", "current region"))))
end
local sum = 0
for i = 0, 39999 do sum = sum + #edit(i) end
io.write(sum)
