import { InvalidInput, quote, quoteAll } from '../../common/errors';
import { flightRules } from './flights/rules';
import type { RowRules } from '../ingestion/row-rules';
import { tableRules } from './table/rules';
import { taxiRules } from './taxi/rules';

const rules = { taxi: taxiRules, flights: flightRules, table: tableRules };

export type RecipeName = keyof typeof rules;
export const recipeNames = Object.keys(rules) as [RecipeName, ...RecipeName[]];

export function requireRecipeName(name: string): RecipeName {
  if (Object.hasOwn(rules, name)) return name as RecipeName;
  throw new InvalidInput(`There is no recipe ${quote(name)}. Choose one of ${quoteAll(recipeNames)}.`);
}

export function requireRowRules(name: string): RowRules {
  return rules[requireRecipeName(name)];
}
