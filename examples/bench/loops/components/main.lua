-- Counts the components of twenty random graphs of N vertices, by union and find.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function find(parent, at)
  while parent[at] ~= at do
    parent[at] = parent[parent[at]]
    at = parent[at]
  end
  return at
end

local function bench(n)
  local total = 0
  for _ = 1, 20 do
    local parent = {}
    for i = 1, n do parent[i] = i end
    total = total + n
    for _ = 1, n do
      local a = find(parent, rand(n) + 1)
      local b = find(parent, rand(n) + 1)
      if a ~= b then parent[a], total = b, total - 1 end
    end
  end
  return total
end

print(string.format("%d", bench(tonumber(arg[1]))))
