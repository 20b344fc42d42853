// Draws the groups a few at a time. Users' text reaches the page only as text nodes.
'use strict';

const GROUPS_AT_ONCE = 25;
const DUPLICATES_AT_FIRST = 3;
const DUPLICATES_AT_ONCE = 25;
const CONTEXT = 160;
const MOST_HITS_MARKED = 30;

const byId = id => document.getElementById(id);
const groups = JSON.parse(byId('data').textContent);
const words = byId('list').dataset.kind === 'pairs'
  ? { group: 'item', groups: 'items', kept: 'Item', label: 'Match', one: 'match', many: 'matches' }
  : { group: 'group', groups: 'groups', kept: 'Kept', label: 'Duplicate', one: 'duplicate', many: 'duplicates' };

let sought = null;
let listed = groups;
let drawn = 0;

const number = value => value.toLocaleString('en');
const count = (value, one, many) => `${number(value)} ${value === 1 ? one : many}`;
const holdsSought = item => item.key.search(sought) >= 0 || (item.text ?? '').search(sought) >= 0;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function button(label, onClick) {
  const made = element('button', '', label);
  made.addEventListener('click', () => onClick(made));
  return made;
}

// Moves the keyboard's place to what a button has just revealed.
function focusOn(revealed) {
  revealed.tabIndex = -1;
  revealed.focus({ preventScroll: true });
}

// A stretch of text, with whatever part of a search hit falls inside it marked.
function stretch(text, from, to, hits) {
  const made = document.createDocumentFragment();
  for (const [start, end] of hits.filter(hit => hit[1] > from && hit[0] < to)) {
    const [first, last] = [Math.max(start, from), Math.min(end, to)];
    made.append(text.slice(from, first), element('mark', '', text.slice(first, last)));
    from = last;
  }
  made.append(text.slice(from, to));
  return made;
}

const hitsIn = text => sought ? [...text.matchAll(sought)].slice(0, MOST_HITS_MARKED).map(hit => [hit.index, hit.index + hit[0].length]) : [];
const keyOf = item => element('bdi', '', stretch(item.key, 0, item.key.length, hitsIn(item.key)));

// A place to cut near a position: after a space if one is close, and never inside a surrogate pair.
function cutNear(text, position) {
  const space = text.slice(position, position + 20).search(/\s/);
  return space >= 0 ? position + space + 1 : position + (/[\uDC00-\uDFFF]/.test(text[position]) ? 1 : 0);
}

// A stretch without differences. The middle of a long one is folded away, except around the first search hit.
function unchanged(text, from, to, hits) {
  if (to - from < 3 * CONTEXT) {
    return [stretch(text, from, to, hits)];
  }
  const start = cutNear(text, from + CONTEXT);
  const hit = hits.find(([first]) => first >= start && first < to - CONTEXT);
  const end = cutNear(text, (hit ? hit[0] : to) - CONTEXT);
  if (end - start < CONTEXT / 2) {
    return [stretch(text, from, to, hits)];
  }
  const fold = button(`… ${number(end - start)} characters …`, clicked => {
    const revealed = element('span', '', stretch(text, start, end, hits));
    clicked.replaceWith(revealed);
    focusOn(revealed);
  });
  fold.dir = 'ltr';
  return [stretch(text, from, start, hits), fold, ' ', ...(hit ? unchanged(text, end, to, hits) : [stretch(text, end, to, hits)])];
}

function excerpt({ text, before, after }, marks, tag) {
  const hits = hitsIn(text);
  const body = element('p', 'text');
  body.dir = 'auto';
  let done = 0;
  for (let i = 0; i < marks.length; i += 2) {
    body.append(...unchanged(text, done, marks[i], hits), element(tag, '', stretch(text, marks[i], marks[i + 1], hits)));
    done = marks[i + 1];
  }
  body.append(...unchanged(text, done, text.length, hits));
  const leftOut = (length, where) => length ? [element('p', 'remark', `${count(length, `${where} character is`, `${where} characters are`)} left out.`)] : [];
  return [...leftOut(before, 'earlier'), body, ...leftOut(after, 'later')];
}

function pair(group, duplicate) {
  const label = (role, item, ...rest) => element('p', 'label', element('span', 'aside', role), keyOf(item), ...rest);
  const left = element('div', 'side', label(words.kept, group));
  const right = element('div', 'side', label(words.label, duplicate, element('span', 'score', `score ${duplicate.score}`)));
  if (duplicate.same) {
    left.append(...excerpt(group, []));
    right.append(element('p', 'remark', 'An exact copy.'));
  } else if (duplicate.text !== undefined) {
    const kept = duplicate.kept ?? group;
    left.append(...excerpt(kept, duplicate.removed, 'del'));
    right.append(...excerpt(duplicate, duplicate.added, 'ins'));
    if (!kept.before && !kept.after && !duplicate.after && kept.text.replace(/\s/g, '') === duplicate.text.replace(/\s/g, '')) {
      right.append(element('p', 'remark', 'Only the spacing differs.'));
    }
  }
  return element('div', 'pair', left, right);
}

function card(group) {
  const made = element('article', '', element('h3', '', keyOf(group), ' ', element('span', 'aside', count(group.count, words.one, words.many))));
  const waiting = sought
    ? [...group.duplicates.filter(holdsSought), ...group.duplicates.filter(duplicate => !holdsSought(duplicate))]
    : [...group.duplicates];
  const reveal = most => {
    const pairs = waiting.splice(0, most).map(duplicate => pair(group, duplicate));
    made.append(...pairs);
    if (waiting.length > 0) {
      made.append(button(`Show ${count(Math.min(waiting.length, DUPLICATES_AT_ONCE), `more ${words.one}`, `more ${words.many}`)}`, clicked => {
        clicked.remove();
        focusOn(reveal(DUPLICATES_AT_ONCE));
      }));
    } else if (group.count > group.duplicates.length) {
      made.append(element('p', 'remark', `Left out of this page: ${number(group.count - group.duplicates.length)} more, at least as alike as these.`));
    }
    return pairs[0];
  };
  reveal(DUPLICATES_AT_FIRST);
  return made;
}

function drawMore() {
  const cards = listed.slice(drawn, drawn + GROUPS_AT_ONCE).map(card);
  drawn += cards.length;
  byId('groups').append(...cards);
  byId('more').hidden = drawn === listed.length;
  byId('more').textContent = `Show more (${number(listed.length - drawn)} left)`;
  return cards[0];
}

// Finds a phrase in any letter case, across line breaks.
function search() {
  const phrase = byId('search').value.trim();
  sought = phrase ? new RegExp(phrase.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&').replace(/\s+/g, '\\s+'), 'gi') : null;
  listed = sought ? groups.filter(group => holdsSought(group) || group.duplicates.some(holdsSought)) : groups;
  drawn = 0;
  byId('groups').replaceChildren();
  byId('status').textContent = (sought ? `${number(listed.length)} of ` : '') + count(groups.length, words.group, words.groups);
  drawMore();
  if (byId('list').getBoundingClientRect().top < 0) {
    byId('list').scrollIntoView();
  }
}

let pendingSearch;
byId('search').addEventListener('input', () => {
  clearTimeout(pendingSearch);
  pendingSearch = setTimeout(search, 100);
});
byId('more').addEventListener('click', () => focusOn(drawMore()));
search();
