-- Lets heat spread along a rod of 10,000 Floats for N steps.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local size = 10000

local function bench(n)
  local now, next, sum = {}, {}, 0.0
  for i = 1, size do
    now[i] = rand(1000) + 0.0
    next[i] = now[i]
  end
  for _ = 1, n do
    for i = 2, size - 1 do next[i] = now[i] + 0.25 * (now[i - 1] - 2.0 * now[i] + now[i + 1]) end
    now, next = next, now
  end
  for i = 1, size do sum = sum + now[i] end
  return math.floor(sum)
end

print(string.format("%d", bench(tonumber(arg[1]))))
