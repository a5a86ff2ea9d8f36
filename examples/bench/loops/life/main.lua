-- Conway's Life on a torus of 256 by 256 cells, for N generations, in two grids that change places.

local seed = 42
local function rand(limit)
  seed = seed * 48271 % 2147483647
  return seed % limit
end

local side = 256

local function bench(n)
  local now, next = {}, {}
  for y = 1, side do
    now[y], next[y] = {}, {}
    for x = 1, side do now[y][x], next[y][x] = rand(3) == 0 and 1 or 0, 0 end
  end
  for _ = 1, n do
    for y = 1, side do
      local up, down = (y + side - 2) % side + 1, y % side + 1
      for x = 1, side do
        local left, right = (x + side - 2) % side + 1, x % side + 1
        local around = now[up][left] + now[up][x] + now[up][right] + now[y][left] + now[y][right]
          + now[down][left] + now[down][x] + now[down][right]
        next[y][x] = (around == 3 or around == 2 and now[y][x] == 1) and 1 or 0
      end
    end
    now, next = next, now
  end
  local alive = 0
  for y = 1, side do for x = 1, side do alive = alive + now[y][x] end end
  return alive
end

print(string.format("%d", bench(tonumber(arg[1]))))
