-- Five times over, builds a random graph of N vertices without cycles, and finds its longest path.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function bench(n)
  local total = 0
  for _ = 1, 5 do
    local graph, ready, depth = { edges = {}, waiting = {} }, {}, {}
    for vertex = 1, n do graph.edges[vertex], graph.waiting[vertex], depth[vertex] = {}, 0, 0 end
    for _ = 1, 8 * n do
      local a = rand(n) + 1
      local b = rand(n) + 1
      if a < b then
        local edges = graph.edges[a]
        edges[#edges + 1] = b
        graph.waiting[b] = graph.waiting[b] + 1
      end
    end
    for vertex = 1, n do
      if graph.waiting[vertex] == 0 then ready[#ready + 1] = vertex end
    end
    while #ready > 0 do
      local vertex = table.remove(ready)
      total = total + depth[vertex]
      for _, next in ipairs(graph.edges[vertex]) do
        depth[next] = math.max(depth[next], depth[vertex] + 1)
        graph.waiting[next] = graph.waiting[next] - 1
        if graph.waiting[next] == 0 then ready[#ready + 1] = next end
      end
    end
  end
  return total
end

print(string.format("%d", bench(tonumber(arg[1]))))
