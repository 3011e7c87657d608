-- Every script starts with this. The package comment describes the layout.
--
-- ARGV begins with the connection's run_id, the namespace's prefix, the level's
-- max_idle in milliseconds, and a count of the (partition, token) pairs that
-- follow. The script's own arguments start at ARGV[first].
--
-- The reply is {Redis's clock in microseconds, the partitions whose fence is
-- not their token, the script's result}. With any such partition the script
-- itself is not run.

local prefix, maxIdle = ARGV[2], tonumber(ARGV[3])
local first = 5 + 2 * tonumber(ARGV[4])

local replication = redis.call('INFO', 'replication')
if not string.find(replication, 'role:master', 1, true) then
  return redis.error_reply('READONLY this server is a replica; the level needs the primary')
end
local _, replidAt = string.find(replication, 'master_replid:', 1, true)
if not replidAt then
  return redis.error_reply('ERR this server reports no master_replid, so a failover would go unseen')
end
local server = ARGV[1] .. '/' .. string.sub(replication, replidAt + 1, replidAt + 40)

local time = redis.call('TIME')
local micros = time[1] * 1000000 + time[2]
local now = math.floor(micros / 1000)

-- read runs a command on a string. A key of another type reads as empty.
local function read(...)
  local reply = redis.pcall(...)
  if type(reply) ~= 'table' then return reply or '' end
  if string.find(reply.err, 'WRONGTYPE', 1, true) then return '' end
  error(reply)
end

local stale = {}
for i = 5, first - 1, 2 do
  if read('GET', prefix .. 'f:' .. ARGV[i]) ~= ARGV[i + 1] .. ' ' .. server then
    stale[#stale + 1] = tonumber(ARGV[i])
  end
end
if #stale > 0 then return {micros, stale, 0} end

local function reply(result) return {micros, stale, result} end

-- earliest is the earlier of two times, where zero means never.
local function earliest(a, b)
  if a == 0 or (b ~= 0 and b < a) then return b end
  return a
end

-- digits writes a time out in full. Lua and Redis might use an exponent.
local function digits(n) return string.format('%.0f', n) end

-- parse returns an entry's end and tags, or nil if it is malformed. slice gives
-- the bytes from one offset up to another.
local function parse(slice)
  local header = slice(0, 38)
  if #header < 38 or string.byte(header) ~= 1 then return nil end
  local expiresAt, dropAt = struct.unpack('>I8I8', header, 3)
  local size = struct.unpack('>I4', header, 35)
  local tags, at = {}, 1
  local encoded = size > 0 and slice(38, 38 + size) or ''
  if #encoded ~= size then return nil end
  while at <= size do
    if at + 3 > size then return nil end
    local after = at + 4 + struct.unpack('>I4', encoded, at)
    if after > size + 1 then return nil end
    tags[#tags + 1] = string.sub(encoded, at + 4, after - 1)
    at = after
  end
  return {endsAt = earliest(expiresAt, dropAt), tags = tags}
end

-- describe parses a stored entry without loading its value. An id is
-- "PARTITION:KEY".
local function describe(id)
  return parse(function(from, to) return read('GETRANGE', prefix .. 'e:' .. id, from, to - 1) end)
end

local function leaveTags(id, entry)
  for _, tag in ipairs(entry and entry.tags or {}) do
    redis.call('ZREM', prefix .. 't:' .. tag, id)
  end
end

local function remove(partition, key, entry)
  local id = partition .. ':' .. key
  redis.call('UNLINK', prefix .. 'e:' .. id)
  redis.call('ZREM', prefix .. 'i:' .. partition, key)
  leaveTags(id, entry)
end

-- live describes a key's entry if it is live. If not, it removes what is left.
local function live(partition, key)
  local id = partition .. ':' .. key
  local entry = describe(id)
  local indexed = redis.call('ZSCORE', prefix .. 'i:' .. partition, key)
  local alive = entry and indexed and (entry.endsAt == 0 or entry.endsAt > now)
  for _, tag in ipairs(alive and entry.tags or {}) do
    alive = alive and redis.call('ZSCORE', prefix .. 't:' .. tag, id)
  end
  if alive then return entry end
  if entry or indexed then remove(partition, key, entry) end
  return nil
end

-- deadline is when Redis should delete an entry that is used now and not again.
local function deadline(entry)
  return earliest(entry.endsAt, maxIdle > 0 and now + maxIdle or 0)
end

-- outlast makes a tag's set, which has the given PTTL, last until at or later.
local function outlast(set, pttl, at)
  if pttl == -1 then return end
  if at == 0 then
    redis.call('PERSIST', set)
  elseif pttl == -2 or now + pttl < at then
    -- The second to spare covers a script's running time, and saves renewals.
    redis.call('PEXPIREAT', set, digits(at + 1000))
  end
end

