-- The Packed Encoding Rules of ITU-T X.691, aligned and unaligned, as internal/asn1/per reads them.

local FRAGMENT = 16384

local function width(most)
  local n = 0
  while most >= 1 do most, n = most / 2, n + 1 end
  return n
end

local function align(r)
  if r.aligned then r.at = r.at + (r.base - r.at) % 8 end
end

local function bit(r) return get(r, 1) == 1 end

local function whole(r, most)
  local n = width(most)
  if r.aligned and most >= 255 then
    local octets = math.ceil(n / 8)
    n = 8 * (most < 65536 and octets or whole(r, octets - 1) + 1)
    align(r)
  end
  local v = get(r, n)
  if v > most then fail("a field holds %.0f where %.0f is the most", v, most) end
  return v
end

-- length also returns whether another length follows the contents.
local function length(r)
  align(r)
  local first = get(r, 8)
  if first < 0x80 then return first end
  if first < 0xc0 then return (first - 0x80) * 256 + get(r, 8) end
  return (first - 0xc0) * FRAGMENT, true
end

local function index(r, t)
  if not (t.extensible and bit(r)) then return whole(r, t.root - 1) end
  return t.root + get(r, bit(r) and 8 * length(r) or 6)
end

local function integer(r, t)
  if not (t.extensible and bit(r)) then return t.min + whole(r, t.max - t.min) end
  local n = 8 * length(r)
  if n > 48 then fail("an INTEGER of %d bits is not supported", n) end
  local v = get(r, n)
  return v < 2 ^ (n - 1) and v or v - 2 ^ n
end

-- size also returns whether the constraint fixed it.
local function size(r, t)
  if t.extensible and bit(r) or t.max < 0 or t.max > 65535 then return (length(r)) end
  return t.min + whole(r, t.max - t.min), t.min == t.max
end

-- open returns a reader of an open type, or of an OCTET STRING without a constraint.
local function open(r)
  local n, more = length(r)
  if not more then return part(r, 8 * n) end
  local octets = {}
  while true do
    for _ = 1, n do octets[#octets + 1] = string.char(get(r, 8)) end
    if not more then break end
    n, more = length(r)
  end
  local joined = new_reader(table.concat(octets))
  joined.aligned = r.aligned
  return joined
end

-- contents returns a reader of a string whose units have so many bits.
local function contents(r, t, unit)
  if t.max < 0 and unit == 8 then return open(r) end
  local n, fixed = size(r, t)
  if n > 0 and not (fixed and n * unit <= 16) then align(r) end
  return part(r, n * unit)
end
