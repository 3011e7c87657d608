-- Removes what is dead, which is safe under any fence and at any delay.
-- Arguments: a budget of checks, then pairs of a Redis key and, for a set, the
-- cursor to go on from. Result: {how much was removed, the new cursor of each
-- key that the budget reached}, where "0" means done.

local budget, removed = tonumber(ARGV[first]), 0

local function sweepEntry(id)
  local partition, key = string.match(id, '^(%d+):(.*)$')
  if partition and not live(partition, key) then
    redis.call('UNLINK', prefix .. 'e:' .. id) -- it may be malformed
    removed = removed + 1
  end
end

local function sweepSet(set, cursor, belongs)
  local page = redis.call('ZSCAN', set, cursor, 'COUNT', 64)
  for i = 1, #page[2], 2 do
    budget = budget - 1
    if not belongs(page[2][i]) then removed = removed + redis.call('ZREM', set, page[2][i]) end
  end
  return page[1]
end

local function sweepIndex(set, cursor, partition)
  if string.match(read('GET', prefix .. 'f:' .. partition), '%S+$') ~= server then
    removed = removed + redis.call('UNLINK', set)
    return '0'
  end
  return sweepSet(set, cursor, function(key)
    return redis.call('EXISTS', prefix .. 'e:' .. partition .. ':' .. key) == 1
  end)
end

local function sweepTag(set, cursor, tag)
  return sweepSet(set, cursor, function(id)
    local entry = describe(id)
    for _, carried in ipairs(entry and entry.tags or {}) do
      if carried == tag then return true end
    end
    return false
  end)
end

local cursors = {}
for i = first + 1, #ARGV, 2 do
  local name, cursor = ARGV[i], ARGV[i + 1]
  local kind, rest = string.sub(name, #prefix + 1, #prefix + 2), string.sub(name, #prefix + 3)
  if kind == 'e:' then
    sweepEntry(rest)
  elseif kind == 'i:' or kind == 't:' then
    if redis.call('TYPE', name).ok ~= 'zset' then
      redis.call('UNLINK', name)
      cursor = '0'
    else
      cursor = (kind == 'i:' and sweepIndex or sweepTag)(name, cursor, rest)
    end
  end
  cursors[#cursors + 1] = cursor
  budget = budget - 1
  if budget <= 0 then break end
end
return reply({removed, cursors})
