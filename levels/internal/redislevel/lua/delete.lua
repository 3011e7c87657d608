-- Argument: the key.

local partition, key = ARGV[5], ARGV[first]
remove(partition, key, describe(partition .. ':' .. key))
return reply(0)
