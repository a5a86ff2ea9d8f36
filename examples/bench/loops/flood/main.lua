-- Breadth-first searches from twenty cells of a random maze of N by N cells, with a queue of pairs.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local moves = { { 1, 0 }, { -1, 0 }, { 0, 1 }, { 0, -1 } }

local function bench(n)
  local walls, total = {}, 0
  for y = 1, n do
    walls[y] = {}
    for x = 1, n do walls[y][x] = rand(4) == 0 end
  end
  for _ = 1, 20 do
    local steps = {}
    for y = 1, n do
      steps[y] = {}
      for x = 1, n do steps[y][x] = -1 end
    end
    local x0 = rand(n) + 1
    local y0 = rand(n) + 1
    steps[y0][x0] = 0
    local todo, head, tail = { { x0, y0 } }, 1, 1
    while head <= tail do
      local x, y = todo[head][1], todo[head][2]
      head = head + 1
      total = total + steps[y][x]
      for i = 1, 4 do
        local u, v = x + moves[i][1], y + moves[i][2]
        if u >= 1 and v >= 1 and u <= n and v <= n and not walls[v][u] and steps[v][u] < 0 then
          steps[v][u] = steps[y][x] + 1
          tail = tail + 1
          todo[tail] = { u, v }
        end
      end
    end
  end
  return total
end

print(string.format("%d", bench(tonumber(arg[1]))))
