-- Sorts N random Ints in place, five times, by a recursion that passes the array along.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local function sort(xs, low, high)
  if low >= high then return end
  local pivot, i, j = xs[math.floor((low + high) / 2)], low, high
  while i <= j do
    while xs[i] < pivot do i = i + 1 end
    while xs[j] > pivot do j = j - 1 end
    if i <= j then
      xs[i], xs[j] = xs[j], xs[i]
      i, j = i + 1, j - 1
    end
  end
  sort(xs, low, j)
  sort(xs, i, high)
end

local function bench(n)
  local hash = 0
  for _ = 1, 5 do
    local xs = {}
    for i = 1, n do xs[i] = rand(1000000) end
    sort(xs, 1, n)
    for i = 1, n do hash = (hash * 31 + xs[i]) % 1000003 end
  end
  return hash
end

print(string.format("%d", bench(tonumber(arg[1]))))
