-- Finds the shortest routes in a random graph, with a binary heap.
local seed = 42
local function rand(n)
  seed = seed * 48271 % 2147483647
  return seed % n
end

local floor = math.floor

local function make_graph(size)
  local edges = {}
  for from = 0, size - 1 do
    local list = {}
    for k = 5, 1, -1 do list[k] = {rand(size), 1 + rand(100)} end
    edges[from] = list
  end
  return edges
end

local function sift_up(heap, i, entry)
  while i > 1 do
    local parent = floor(i / 2)
    if entry[1] >= heap[parent][1] then break end
    heap[i], i = heap[parent], parent
  end
  heap[i] = entry
end

local function sift_down(heap, size, i, entry)
  while true do
    local child = 2 * i
    if child < size and heap[child + 1][1] < heap[child][1] then child = child + 1 end
    if child > size or heap[child][1] >= entry[1] then break end
    heap[i], i = heap[child], child
  end
  heap[i] = entry
end

local function total_distance(edges, start)
  local best, heap, size, total = {[start] = 0}, {{0, start}}, 1, 0
  while size > 0 do
    local distance, node = heap[1][1], heap[1][2]
    size = size - 1
    sift_down(heap, size, 1, heap[size + 1])
    if distance == best[node] then
      total = total + distance
      for _, edge in ipairs(edges[node]) do
        local further, known = distance + edge[2], best[edge[1]]
        if not known or further < known then
          best[edge[1]] = further
          size = size + 1
          sift_up(heap, size, {further, edge[1]})
        end
      end
    end
  end
  return total
end

local edges, check = make_graph(5000), 0
for start = 0, 59 do check = check + total_distance(edges, start) end
print(string.format("%d", check))
