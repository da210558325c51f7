-- Writes lines of a log, splits them again, and formats a summary.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local paths = {"/", "/index.html", "/api/users", "/api/orders", "/static/app.js", "/login"}

local function make_line()
  return string.format("10.0.%d.%d,%s,%d,%d", rand(4), rand(50), paths[1 + rand(6)],
                       rand(10) == 0 and 404 or 200, rand(5000))
end

local function summarize(lines)
  local bytes, hosts = {}, {}
  for _, line in ipairs(lines) do
    local host, path, status, size = line:match("([^,]*),([^,]*),([^,]*),([^,]*)")
    if status == "200" and not path:find("static", 1, true) then
      bytes[host] = (bytes[host] or 0) + tonumber(size)
    end
  end
  for host in pairs(bytes) do hosts[#hosts + 1] = host end
  table.sort(hosts)
  for i, host in ipairs(hosts) do hosts[i] = string.format("%-12s %8d", host:upper(), bytes[host]) end
  return table.concat(hosts, "\n")
end

local check = 0
for _ = 1, 60 do
  local lines = {}
  for i = 1, 3000 do lines[i] = make_line() end
  local text = summarize(lines)
  for i = 1, #text do check = (check * 31 + text:byte(i)) % 1000003 end
end
print(string.format("%d", check))
