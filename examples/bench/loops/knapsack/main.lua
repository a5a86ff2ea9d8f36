-- The best load of N random items for a knapsack that takes 100,000, in one row of a table.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function bench(n)
  local best, max = {}, math.max
  for room = 1, 100001 do best[room] = 0 end
  for _ = 1, n do
    local weight = 1 + rand(1000)
    local worth = 1 + rand(1000)
    for room = 100001, weight + 1, -1 do best[room] = max(best[room], best[room - weight] + worth) end
  end
  return best[100001]
end

print(string.format("%d", bench(tonumber(arg[1]))))
