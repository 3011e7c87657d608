-- Arguments: the key and its encoded entry.

local partition, key, data = ARGV[5], ARGV[first], ARGV[first + 1]
local id = partition .. ':' .. key
local old = describe(id)
local entry = parse(function(from, to) return string.sub(data, from + 1, to) end)
local at = deadline(entry)
if at ~= 0 and at <= now then
  remove(partition, key, old)
  return reply(0)
end

-- join adds a member. If the set has grown, it checks two others for an entry
-- that Redis has expired or evicted. The dead thus stay in proportion to the
-- living at a rate of writes that the sweep could not follow.
local function join(set, member, entryPrefix)
  if redis.call('ZADD', set, 0, member) == 0 then return end
  for _, other in ipairs(redis.call('ZRANDMEMBER', set, 2)) do
    if redis.call('EXISTS', entryPrefix .. other) == 0 then redis.call('ZREM', set, other) end
  end
end

-- The entry is written first. A script that fails is not rolled back, and
-- joining a set before that could revive the old entry. Being the first write,
-- it is also the one that a full Redis refuses.
if at == 0 then
  redis.call('SET', prefix .. 'e:' .. id, data)
else
  redis.call('SET', prefix .. 'e:' .. id, data, 'PXAT', digits(at))
end
leaveTags(id, old)
join(prefix .. 'i:' .. partition, key, prefix .. 'e:' .. partition .. ':')
for _, tag in ipairs(entry.tags) do
  local set = prefix .. 't:' .. tag
  local pttl = redis.call('PTTL', set)
  join(set, id, prefix .. 'e:')
  outlast(set, pttl, at)
end
return reply(0)
