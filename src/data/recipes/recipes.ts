import { flightsRecipe } from './flights/recipe';
import type { Recipe } from '../ingestion/recipe';
import { type RecipeName, requireRecipeName } from './rules';
import { tableRecipe } from './table/recipe';
import { taxiRecipe } from './taxi/recipe';

const recipes: Record<RecipeName, Recipe> = { taxi: taxiRecipe, flights: flightsRecipe, table: tableRecipe };

export function requireRecipe(name: string): Recipe {
  return recipes[requireRecipeName(name)];
}
