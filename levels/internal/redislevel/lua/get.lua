-- Arguments: the key, and 1 to reset its idle time. Result: the entry, or "".

local partition, key = ARGV[5], ARGV[first]
local entry = live(partition, key)
if not entry then return reply('') end

local name = prefix .. 'e:' .. partition .. ':' .. key
if maxIdle > 0 and ARGV[first + 1] == '1' then
  local at = deadline(entry)
  redis.call('PEXPIREAT', name, digits(at))
  for _, tag in ipairs(entry.tags) do
    local set = prefix .. 't:' .. tag
    outlast(set, redis.call('PTTL', set), at)
  end
end
return reply(read('GET', name))
